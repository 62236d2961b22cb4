"""What the tests share: running commands, making up inputs, and a publisher on loopback."""
