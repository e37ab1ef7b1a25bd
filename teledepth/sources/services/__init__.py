"""Clients of the data services: what to ask, and how to tell a sound reply from a broken one."""
