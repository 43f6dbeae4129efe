"""With no clean copy: the diagnosis and the automatic choice."""
