"""How text becomes terms. `sequences.read_sequence` is the way in, and docs/sequence-files.md lists the forms.

`oeis` and `json_terms` take the formats that show what they are. Other text passes through `cleaning` and
`transcripts`. Then `titles` finds where the terms begin, and in which notation:

    0 1 ⏎ 1 1 ⏎ 2 2         `tables`, or else `plain_lists`
    [1, 1/2!] or a(0) = 1   `lists`, by lists.lark
    1 + x + O(x^2)          `series`, by series.lark

Wrong terms in silence are the worst outcome. So the size of the terms never picks a reading: it can only raise
`terms.two_readings`. Lark is imported only where a grammar is needed, since that takes longer than all else here.
"""
