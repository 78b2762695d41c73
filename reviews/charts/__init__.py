"""Each chart is one Vega-Lite specification, built here and drawn wherever it is shown."""
