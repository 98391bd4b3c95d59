"""The bit-sliced kernel: many models on one random stream, one bit lane each."""
