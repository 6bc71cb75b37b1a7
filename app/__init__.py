"""DraySim: an agent-based model of port drayage."""
