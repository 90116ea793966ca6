"""What audits say of each management system, and what that does to a figure (I-Risk)."""
