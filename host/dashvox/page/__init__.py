"""One self-contained HTML file in which a browser runs the C decoder."""
