"""What surrounds a page: navigation, the picture and noise controls, tabs, lessons and sharing."""
