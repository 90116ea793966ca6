"""The working method of Hlouschko, Cramer and Pergler: Delphi rounds and comparison."""
