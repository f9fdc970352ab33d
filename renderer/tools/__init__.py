"""What is built on top of rendering: comparing, probing, sheets, turntables and batches."""
