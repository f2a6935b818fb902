"""Everything QGIS: reads layers, calls the engine, writes layers."""
