"""What only QGIS Desktop needs: the preview, the menu, loading results and the manual."""
