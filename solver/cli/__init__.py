"""The command line: arguments in, one call, output out.

dispatch       The table of commands, the parser and the exit status.
commands/      One module for each command, with its own arguments.
run_options    The options that the commands share, and the diagram that they describe.
table_options  The options that settle how a spreadsheet is read.
answering      Opens the diagram, runs a study under a progress bar, and prints its answer.
terminal       Answers as tables, and the progress bar.
decisions      The same for scenarios, the optimiser, staffing, the tornado and the curve against WIP.
printing       Sentences, notes and tables.
pipes          Output whose reader may stop reading.
"""
