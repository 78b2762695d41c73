"""Forms of the record. The rules are the models'; a form only gathers input and shows what they say."""
