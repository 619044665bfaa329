"""The report for a manager: the question, the answer, and what it rests on.

contents     What it says, in order.
answer       The answer in words.
studies      The sections on scenarios and other studies.
charts       The section of pictures.
assumptions  The warnings, the inputs and the method.
parts        Headings, paragraphs, tables and pictures, with no layout. ``gui.common.pdf`` sets them on pages.
web_page     Those parts as one HTML page.
"""
