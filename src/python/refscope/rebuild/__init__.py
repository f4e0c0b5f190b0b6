"""Makes objects from refscope's records, and puts existing ones back as the records have them."""
