"""The `khopflint` command."""
