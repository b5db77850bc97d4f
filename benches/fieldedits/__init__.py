"""The parts of fields.py, the campaign that changes one field of real IR at a time."""
