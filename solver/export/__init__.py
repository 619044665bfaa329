"""Results and models in the forms that people and other programs read.

formats     Every export, by the ending of its file.
source      The diagram and runs that an export is made from.
numbers     A figure's heading, unit and digits.
results     A result arranged as tables and plots.
headline    The figures in bold.
time_shares Where each machine's time goes, and a part's.
histograms  The spread of waits and of times in the system.
decisions   Scenarios, an optimum, a staffing plan, a tornado and the curve against WIP, as tables.
captions    Targets and choices in the words of the forms.
wording     Problems and notes in the words of the forms.
tables      CSV and xlsx.
report/     The report for a manager.
feature_table  The manual's table of features against engines.
equations/  The governing equations.
models/     The model in another form.
pictures/   Diagrams and plots as SVG.
"""
