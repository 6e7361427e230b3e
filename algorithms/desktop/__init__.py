"""What only QGIS Desktop needs: loading results, the manual and menu entries."""
