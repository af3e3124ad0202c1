"""The commands, one a module. `cli` offers each module whose name has no leading underscore."""
