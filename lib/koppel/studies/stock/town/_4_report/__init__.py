"""A heat plan as tables and sentences, in English and German."""
