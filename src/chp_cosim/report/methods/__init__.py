"""The methods paragraph with which every report ends.

It is written only from what a result or a batch has on record, and never from this release's defaults. A fact that is
not on record is left out.
"""
