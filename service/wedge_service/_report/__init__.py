"""The pages for people: a list of tensors and jobs, and a report on each job."""
