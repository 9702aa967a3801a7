"""Many scenarios at once: a study is expanded, run by workers, and gathered in a folder that can be resumed."""
