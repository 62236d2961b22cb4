"""What people read: the summary, explanations, the HTML report and the Excel workbook."""
