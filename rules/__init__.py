"""The policy, the rules, and the credit that each claim earns."""
