"""Independent references and small tools for the tests. The references import nothing from renderer."""
