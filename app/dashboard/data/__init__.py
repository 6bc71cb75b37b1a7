"""The records of a run, shaped for drawing. The dashboard computes nothing: it draws these."""
