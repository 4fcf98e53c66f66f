"""The layouts in which people bring hourly figures. `recognition` tells them apart by their content."""
