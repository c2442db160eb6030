"""What each chapter shows: every choice, ranking and sum that its templates lay out."""
