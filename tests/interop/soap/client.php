<?php
// PHP's SoapClient, from the served WSDLs. The arguments are those of client.py.

[, $base, $filled] = $argv;
$options = ['cache_wsdl' => WSDL_CACHE_NONE, 'features' => SOAP_SINGLE_ELEMENT_ARRAYS];
$basic = ['login' => '710100/netpunkt', 'password' => 'test'];
$builder = new SoapClient("$base/CatalogingBuildServices/OpenBuild?wsdl", $options + $basic);
$updater = new SoapClient("$base/UpdateService/2.0?wsdl", $options);
$login = ['groupIdAut' => '710100', 'userIdAut' => 'netpunkt', 'passwordAut' => 'test'];

function bibliographic(string $xml): array
{
    return ['recordSchema' => 'info:lc/xmlns/marcxchange-v1', 'recordPacking' => 'xml', 'recordData' => ['any' => $xml]];
}

$schemas = $updater->getSchemas(['getSchemasRequest' => ['authentication' => $login]])->getSchemasResult;
echo "schemas $schemas->updateStatus ", in_array('bog', array_column($schemas->schema, 'schemaName')) ? 'True' : 'False', "\n";

$built = $builder->build(['buildRequest' => ['schemaName' => 'bog', 'bibliographicRecord' => bibliographic('')]])->buildResult;
$number = (string) simplexml_load_string($built->bibliographicRecord->recordData->any)->datafield[0]->subfield[0];
echo "build $built->buildStatus $number\n";

foreach (['Første', 'Anden udgave', ''] as $title) {
    $record = bibliographic(str_replace(['@ID@', '@TITLE@'], [$number, $title], $filled));
    $request = ['authentication' => $login, 'schemaName' => 'bog', 'bibliographicRecord' => $record];
    $result = $updater->updateRecord(['updateRecordRequest' => $request])->updateRecordResult;
    $places = array_column($result->messages->messageEntry ?? [], 'ordinalPositionOfField');
    echo implode(' ', ['update', $result->updateStatus, ...$places]), "\n";
}
