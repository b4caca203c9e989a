"""Where today's answer is meant to differ from 1.0's.

Each entry is a question's name, and a function that turns the recorded answer into the one that is now right. Say why
in a comment, and change no more of the answer than the reason covers.
"""

SINCE_1_0 = {
    # The guardian who switched the mail off has the summary in their inbox. They are still not mailed.
    "families: summaries queued next week": lambda count: count + 1,
}
