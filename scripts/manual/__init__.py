"""What makes the manual: the writers of its reference pages, and the hooks of its MkDocs build."""
