"""What comments and questions are about. Nothing else imports this, so it can be deleted."""
