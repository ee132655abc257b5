"""What PropBank's frames files and conventions say, for both labellers."""
