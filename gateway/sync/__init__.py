"""sync: one catalog and several live shops, kept in line without losing a sale."""
