"""What serving and calling share: messages, statuses, keys and error envelopes."""
