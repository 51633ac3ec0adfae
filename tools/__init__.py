"""The castro-tools command, with one module for each subcommand."""
