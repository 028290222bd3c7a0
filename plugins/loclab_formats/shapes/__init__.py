"""From geometries to places, zones and road networks. shapely is imported when it is used."""
