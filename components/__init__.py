"""Figures, tables and widgets: values in, Dash or Plotly objects out."""
