"""Single plants and components, after papers of the conference RET.Con 2019."""
