"""What moments say of the law: series that approximate it, and bounds that are proven."""
