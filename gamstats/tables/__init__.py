"""R's layout of numbers and tables, as text, HTML, Markdown and LaTeX."""
