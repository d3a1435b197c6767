"""One simulated day as steps that can be played, with captions and each flight's story."""
