"""The drivers that join a plan, a back end and a picture."""
