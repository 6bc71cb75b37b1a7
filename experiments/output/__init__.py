"""How results are written for people: files, spreadsheets, numbers and colours."""
