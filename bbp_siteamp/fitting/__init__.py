"""Statistics on recordings: mixed effects, tests of site models, and fits of the regional one."""
