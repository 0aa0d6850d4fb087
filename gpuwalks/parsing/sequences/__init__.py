"""How a sequence file becomes terms. `sequences.read_sequence` is the way in; docs/sequence-files.md lists the forms.

1. `gpuwalks.files` decodes the bytes.
2. A format that shows what it is goes straight to its reader: `oeis` or `json_terms`.
3. Other text becomes numbered lines, and loses what surrounds the terms: `comments`, the prompts and commands of
   `transcripts`, and `typesetting`. A vector below a header of Julia or MATLAB goes to `displays`.
4. `reader_choice` skips the titles. It asks `openings` where a notation begins, and `labels` whether the skipped text
   may hold terms. Then one of three readers takes over:

       0 1 ⏎ 1 1 ⏎ 2 2      plain_text                                  splits lines at their separators
       [1, 1, 2], a(0) = 1   tokens -> list_grammar -> parsed_lists      builds a tree, and finds what it means
       1 + x + O(x^2)        tokens -> power_series                      collects the coefficients

   The last two read a single term, such as 3*2^10 or x^2/2!, with `term_grammar`.
5. The first two end with fields: the texts of single numbers. Rows of fields go to `tables`, helped by
   `sideways_tables`. One run of fields goes to `unindexed_lists`, where `thousands` tells 1,430 from 1, 430.
6. `fields` makes each field an exact number, and holds the result, `Terms`.

Wrong terms in silence are the worst outcome. So text that people write with two meanings is an error, made by
`fields.two_readings`, and every piece of text carries its line number for that message.
"""
