"""File readers and service clients, which turn outside data into plain records."""
