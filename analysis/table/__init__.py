"""The beat table: every clock’s beats on the sensor’s, and the baseline among them."""
