"""The series, the summary and their files."""
