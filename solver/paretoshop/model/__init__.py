"""A request as the flat tables that the search reads, with one module for each kind of constraint."""
