"""How people type models, and what they mean by it. docs/models.md lists the forms. Nothing is evaluated.

All text is first freed of typography and LaTeX's layout (`characters`), and cut into `tokens`. One of three grammars
then makes a tree, and another module says what that tree means:

    input               read by                 grammar         meaning           result
    (1,0) 2*(0,-1)      step_text               lists           shapes            steps with weights
    x + 2/y             step_text               expressions     polynomials       steps with weights
    0<=y<=x             regions                 conditions      linear, regions   a set of points
    x=0                 points                  conditions      linear, points    a start or an end
    1,0                 points                  lists           points            a start or an end

`step_text` picks the form of a step set, once `pasted` has removed what other systems print around it. `lists` builds
the nodes of `trees`, with help from `rows`, `matrices` and `digits`; `objects` builds the same nodes from Python's
collections and arrays. The sides of `conditions` are `expressions`.

Input with two plausible meanings is never read in silence. A reader either raises `messages.Unreadable`, or takes the
likelier meaning and adds a line to the list `notes` that it is handed; for lists, `doubts` words that line. `limits`
and `numbers` keep every input cheap to read.
"""
