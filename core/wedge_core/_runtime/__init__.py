"""What a running job needs beside its mathematics: progress, random streams and stored arrays."""
