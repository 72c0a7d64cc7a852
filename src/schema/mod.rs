//! Schemas: what a material may hold, its template, and the rules that check a record.
