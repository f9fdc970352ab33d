"""What is built on top of rendering: comparing, probing, sheets, films and batches."""
