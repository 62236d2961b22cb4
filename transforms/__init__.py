"""The methodology model and the maths: frames in, frames out, and no I/O."""
